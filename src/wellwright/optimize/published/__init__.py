"""The methods of Isebor (2013), each as it was published."""
