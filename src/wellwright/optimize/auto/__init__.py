"""The default method: evolution ranked by a model, and descent in a trust region."""
