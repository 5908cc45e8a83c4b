"""The rules of the plant as the checker tests them. Nothing here knows how a schedule was made."""
