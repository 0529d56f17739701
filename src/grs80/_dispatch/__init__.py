"""The one road from a public call to a kernel: containers, broadcasting, threads and the choice of instruction set."""
