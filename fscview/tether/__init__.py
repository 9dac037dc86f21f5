"""Driving a prototype over serial.

`session.Tether` keeps a device showing a `plan.Job`, `usb.list_ports` finds devices, and
`virtual.VirtualPanel` is one in software.
"""
