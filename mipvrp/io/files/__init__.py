"""What every format needs: paths, limits on size, decoding text and numbers, and writing safely."""
