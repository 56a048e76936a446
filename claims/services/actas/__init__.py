"""An acta of any method that is served, reopened or withdrawn."""
