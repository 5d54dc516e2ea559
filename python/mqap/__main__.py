"""`python -m mqap` is the `mqap` command."""

from mqap.cli import main

if __name__ == "__main__":
    main(prog_name="mqap")
