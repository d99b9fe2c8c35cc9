"""From stored replicates to tables, and from tables to judgements."""
