"""One model: its specification, the kernel's problem, the estimates and their errors."""
