"""`python -m wellwright` is the command `wellwright`."""

from wellwright.cli import main

if __name__ == "__main__":
    main()
