"""What every layer shares: wording, labels, progress and the settings of threads."""
