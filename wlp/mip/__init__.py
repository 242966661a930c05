"""The mixed-integer program: exporting it, and proofs with HiGHS."""
