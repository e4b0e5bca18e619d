"""The command line."""
import argparse


def main(version: str) -> None:
    parser = argparse.ArgumentParser(prog="blindsbm-plot")
    parser.add_argument("--version", action="version", version=f"blindsbm-plot {version}")
    parser.parse_args()
