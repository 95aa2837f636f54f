from planner_app.ui.app import fault_reporter


def test_a_fault_that_recurs_opens_one_box(host, errors):
    report = fault_reporter(host)
    for error in (ValueError("one frame"), ValueError("the next"), KeyError("another fault")):
        report(error)
    assert len(errors) == 2
    assert "happened again" in host.window.statusBar().currentMessage()
