"""Pictures, video, patterns and motion."""
