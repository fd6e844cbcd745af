"""All compiled code. docs/architecture.md has the rules that kernels follow."""
