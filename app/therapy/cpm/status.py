"""The state machine as the server sees it."""

from app.therapy.cpm.controller import Controller
from app.wire.cpm_link import Status


def status_of(controller: Controller, link: str, now_s: float) -> Status:
    """What the machine has not said lately is null, never its last known value."""
    device, active = controller.device, controller.state.active
    report, description = device.report, device.description
    drive = report.drive if report and report.started else None
    return Status(
        link=link,
        clock_s=now_s,
        state=controller.state,
        connected=bool(report and description),
        model=description.model if description else "",
        device_limits=description.limits if description else None,
        limits=report.limits if report else None,
        homed=bool(report and report.homed),
        moving=bool(report and report.moving),
        angle_deg=report.angle_deg if report else None,
        commanded_deg=report.commanded_deg if report else None,
        target_deg=drive.target_deg if drive else None,
        speed_deg_per_min=drive.speed_deg_per_min if drive and report and report.moving else 0,
        outputs=report.drive.outputs if report else (False, False),
        stop_confirmed=None if active else device.stop_confirmed,
        fault=controller.fault,
        fault_detail=controller.fault_detail,
        run=controller.progress(now_s),
    )
