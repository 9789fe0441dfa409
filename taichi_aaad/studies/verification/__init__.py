"""The paper's examples, run and judged."""
