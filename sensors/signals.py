from django.dispatch import Signal

# Sent in the transaction that saves a review, with `sensor`, `first_us` and `last_us`.
reviewed = Signal()
