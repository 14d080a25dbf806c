"""Several servers on one PostgreSQL and one NATS. docs/scaling.md has the design."""
