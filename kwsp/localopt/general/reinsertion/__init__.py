"""The move that takes whole lots out and puts each back where it fits best, for plants whose lots lock each other."""
