Option Explicit
Option Private Module

' Starts Python through the xlwings DLL. The command is fixed when the add-in is built: nothing
' in a workbook, its folder or an xlwings configuration has a say in what runs.

#If Win64 Then
    Private Const DllName As String = "xlwings64-{{XLWINGS_VERSION}}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{{XLWINGS_VERSION}}.dll" (ByRef result As Variant, Optional ByVal command As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DllName As String = "xlwings32-{{XLWINGS_VERSION}}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{{XLWINGS_VERSION}}.dll" (ByRef result As Variant, Optional ByVal command As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal path As LongPtr) As LongPtr

Private dllLoaded As Boolean

' The DLL keeps one server for each command, and starts it again if it has died.
Public Function PythonServer() As Object
    Dim path As String, started As Variant
    If Not dllLoaded Then
        path = DllFolder() & "\" & DllName
        If LoadLibraryW(StrPtr(path)) = 0 Then Err.Raise 1000, , "Cannot load " & path & "."
        dllLoaded = True
    End If
    If XLPyDLLActivateAuto(started, ServerCommand(), 1) <> 0 Then Err.Raise 1000, , CStr(started)
    Set PythonServer = started
End Function
