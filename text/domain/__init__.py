"""Limited domains: dialogue prompts with slots."""
