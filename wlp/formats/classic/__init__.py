"""Files of bare numbers, and the benchmark files of the problem without conflicts."""
