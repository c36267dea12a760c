from tests.warehouse.conftest import published, published_once, stack

__all__ = ["published", "published_once", "stack"]
