"""Editing the project: what each kind of item looks like in a table and a form, and what follows a change."""
