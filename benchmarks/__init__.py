"""The measurements of docs/performance.md and docs/validation.md."""
