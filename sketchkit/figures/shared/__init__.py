"""What every topic draws with: axes, traces, layout and style."""
