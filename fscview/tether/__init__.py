"""Driving a prototype over serial.

`session.Tether` keeps a device showing a `plan.Delivery`, `usb.list_ports` finds devices, and
`virtual.VirtualPanel` is one in software.
"""
