"""A live room: phones follow the projector, vote and draw. docs/rooms.md is its manual."""
