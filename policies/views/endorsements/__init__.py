"""Changes to an application that was sent."""
