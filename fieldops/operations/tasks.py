from django.contrib.sessions.backends.db import SessionStore

from fieldops.celery import sweep


@sweep(24 * 3600)
def forget_expired_sessions() -> None:
    SessionStore.clear_expired()
