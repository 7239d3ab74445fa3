"""What is asked, as plain data: inputs, loads, supports and materials."""
