"""Planning again from "now", after events, with the past and the pins left where they are."""
