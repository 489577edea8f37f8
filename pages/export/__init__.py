"""`sketchkit export`: the lessons, the Playground and the glossary as a site with no server."""
