from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from fieldops.operations.tasks import forget_expired_sessions


def test_only_expired_sessions_are_forgotten(db):
    for key, days in (("expired", -1), ("live", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days))
    forget_expired_sessions()
    assert Session.objects.get().session_key == "live"
