from .audit import AuditEntry
from .deadlines import CalendarFeed, Deadline, Reminder
from .demo import DemoOffice
from .entered import Entered
from .jobs import Job
from .logins import LoginControl
from .messages import Message
from .users import Role, User

__all__ = [
    "AuditEntry",
    "CalendarFeed",
    "Deadline",
    "DemoOffice",
    "Entered",
    "Job",
    "LoginControl",
    "Message",
    "Reminder",
    "Role",
    "User",
]
