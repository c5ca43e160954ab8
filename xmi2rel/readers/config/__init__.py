"""The files that a team keeps beside a model: settings and data sheets."""
