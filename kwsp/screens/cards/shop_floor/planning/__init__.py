"""The card of load planning. The menu finds a card by its module's name, so this one import is needed."""

from kwsp.screens.cards.shop_floor.planning.card import PlanningCard

__all__ = ["PlanningCard"]
