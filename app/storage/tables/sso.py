from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, Table


class SsoUserRow(Table):
    """A user whom an OpenID provider vouches for. Only `subject` is stable there; a name may be given anew."""

    __tablename__ = "sso_users"

    issuer: Mapped[str] = mapped_column(primary_key=True)
    subject: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("users.id"), unique=True)
