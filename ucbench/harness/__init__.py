"""Running studies: plans, isolated workers and the results folder."""
