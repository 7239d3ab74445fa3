"""Many solves: cases, sweeps, audits, fits and sizing."""
