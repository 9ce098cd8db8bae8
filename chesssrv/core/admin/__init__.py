"""What organisers and commands can do. Each action stores its own row of the audit log, in its own commit."""
