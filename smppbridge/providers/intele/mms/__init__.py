"""Intele's MMS gateway, a service apart from its SMS one."""
