"""What every other part needs: errors, arrays, options, progress and files."""
