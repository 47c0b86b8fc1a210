"""What every suite of benchmarks shares: running, timing and reporting."""
