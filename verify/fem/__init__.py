"""The weak forms, their assembly and their solution. Knows no shape: named faces say what to do."""
