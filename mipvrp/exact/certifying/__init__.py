"""A search whose every bound the checker can derive again, and the certificate of it."""
