from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest


def page_of(request: HttpRequest, rows: Any, per_page: int = 50) -> Page:
    """The requested page of `rows`; templates show its links with "web/pages.html"."""
    return Paginator(rows, per_page).get_page(request.GET.get("page"))


def search_text(request: HttpRequest) -> str:
    """What was typed into "web/search.html", less the NUL that PostgreSQL refuses."""
    return request.GET.get("q", "").replace("\0", "").strip()[:100]
