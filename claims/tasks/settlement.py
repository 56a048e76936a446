"""Working on settlement runs, waking quiet ones, and starting the nightly ones."""

from celery import Task, shared_task
from celery.schedules import crontab
from django.utils import timezone

from claims.services.settlement import run_schedule, runs

schedule = {
    # After the hour that the change to summer time skips.
    "settle-nightly": {"task": "claims.settle_nightly", "schedule": crontab(hour=3, minute=30)},
    "sweep-runs": {"task": "claims.sweep_runs", "schedule": 10, "options": {"expires": 60}},
}


@shared_task(name=runs.TASK, bind=True)
def work_on_run(task: Task, run_id: int) -> None:
    if not task.request.is_eager:
        runs.relay(run_id)
        return
    # Run in place, the task has no other worker to call.
    while runs.work(run_id):
        pass


@shared_task(name="claims.sweep_runs")
def sweep_runs() -> None:
    runs.sweep(now=timezone.now())


@shared_task(name="claims.settle_nightly")
def settle_nightly() -> None:
    today = timezone.localdate()
    run_schedule.start_scheduled_runs(today=today)
    run_schedule.forget_old_lists(today=today)
