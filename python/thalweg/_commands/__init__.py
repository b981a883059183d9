"""The parts that every command is built from: flags, input files and output files."""
