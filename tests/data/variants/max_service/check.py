from mipvrp.model.verification.timing import exceeds


def faults(drive):
    if exceeds(sum(customer.service for customer in drive.customers) + drive.distance / 10, drive.vehicle.max_service):
        yield "exceeds max_service"
