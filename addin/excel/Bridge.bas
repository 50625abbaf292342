Option Explicit
Option Private Module

' Carries a call from a cell to Python, and its result or error value back.

Private Const PythonModule As String = "waitvalue.hosts.excel.functions"
Private Const SecondsBetweenStarts As Long = 30

Public LastProblem As String
Private startProblem As String
Private startFailedAt As Date

Public Function CallWaitvalue(ByVal functionName As String, ByVal cells As Variant) As Variant
    Dim python As Object, result As Variant, parts() As String
    Set python = RunningServer()
    If python Is Nothing Then
        CallWaitvalue = Failure(xlErrNA, "Python did not start. " & startProblem & " Click Check installation.")
        Exit Function
    End If

    On Error GoTo Interrupted
    ' Given no workbook, xlwings looks in none for code or settings.
    result = python.CallUDF(PythonModule, functionName, cells)
    On Error GoTo 0

    ' Python cannot return an error value, so it sends: Chr(1), number, Chr(1), message.
    If VarType(result) = vbString Then
        If Left$(result, 1) = Chr$(1) Then
            parts = Split(result, Chr$(1), 3)
            result = Failure(CLng(parts(1)), functionName & ": " & parts(2))
        End If
    End If
    CallWaitvalue = result
    Exit Function
Interrupted:
    CallWaitvalue = Failure(xlErrNA, "Python stopped answering. " & Err.Description & " Press Ctrl+Alt+F9 to try again.")
End Function

' Ranges go as their values, which saves a round trip for each and keeps currency unrounded.
Public Function CellsOf(Optional ByVal argument As Variant) As Variant
    If IsMissing(argument) Then
        CellsOf = Empty
    ElseIf Not IsObject(argument) Then
        CellsOf = argument
    ElseIf argument.Areas.Count > 1 Then
        CellsOf = CVErr(xlErrRef)
    Else
        CellsOf = UsedPart(argument).Value2
    End If
End Function

Private Function UsedPart(ByVal area As Range) As Range
    Dim used As Range, height As Long
    Set UsedPart = area
    If area.Rows.Count < 10000 Then Exit Function
    Set used = area.Worksheet.UsedRange
    height = used.Row + used.Rows.Count - area.Row
    If height < 1 Then height = 1
    If height < area.Rows.Count Then Set UsedPart = area.Resize(height)
End Function

' A failed start can take a minute, so the other cells of a recalculation do not repeat it.
Private Function RunningServer() As Object
    If startProblem <> "" Then
        If DateDiff("s", startFailedAt, Now) < SecondsBetweenStarts Then Exit Function
    End If
    On Error GoTo NotStarted
    Set RunningServer = PythonServer()
    startProblem = ""
    Exit Function
NotStarted:
    startProblem = Err.Description
    startFailedAt = Now
End Function

Private Function Failure(ByVal number As Long, ByVal message As String) As Variant
    If LastProblem = "" Then LastProblem = message
    Failure = CVErr(number)
End Function
