"""Cases against each other: rankings, effects and the verdict."""
