"""The built-in engine on three-phase decks, against Flow."""
