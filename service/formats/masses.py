from service.formats import Views

VIEWS = Views()
