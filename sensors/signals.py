from django.dispatch import Signal

# Sent in the transaction that saves a review, with `since_us`: by sensor, where its readings may differ.
reviewed = Signal()
