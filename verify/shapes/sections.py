"""Cross sections."""


def round_section(diameter: float, bore: float, load: str) -> float:
    """Area in tension, else the section modulus, each but for a constant factor."""
    return diameter**2 - bore**2 if load == "tension" else (diameter**4 - bore**4) / diameter
