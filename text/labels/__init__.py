"""Full-context labels: context features, decision-tree questions and HTS's formats."""
